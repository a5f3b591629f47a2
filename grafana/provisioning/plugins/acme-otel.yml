# The dashboards need no plugin, but Grafana logs an error at each start when this folder is missing.
apiVersion: 1
apps: []
