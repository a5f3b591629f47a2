import '@fontsource/inter/latin-400.css';
import '@fontsource/inter/latin-500.css';
import '@fontsource/roboto-mono/latin-400.css';
import 'uplot/dist/uPlot.min.css';
import { createTheme, EventBusSrv, ThemeContext } from '@grafana/data';
import { config, setAppEvents } from '@grafana/runtime';
import { sceneGraph } from '@grafana/scenes';
import { GlobalStyles, PortalContainer } from '@grafana/ui';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { provideDataSource, toServerRequest } from './data-source.ts';
import { OpenDashboard } from './open-dashboard.ts';
import { providePanels } from './panels.tsx';
import { fillRegistries } from './registries.ts';

const theme = createTheme({ colors: { mode: 'dark' } });
config.theme2 = theme;
setAppEvents(new EventBusSrv());
fillRegistries();
providePanels();
provideDataSource();

const root = createRoot(document.body.appendChild(document.createElement('main')));
const fonts = [...document.fonts];
let open: OpenDashboard;

window.driver = {
  async visit(visit) {
    flushSync(() => root.render(null));
    open?.close();
    open = new OpenDashboard(await (await fetch(`/dashboards/${visit.view}.json`)).text(), visit);
    await open.variablesLoaded();
  },
  async refresh() {
    sceneGraph.getTimeRange(open.scene).onRefresh();
    await open.variablesLoaded();
  },
  dashboard: () => open.show(),
  panel: (title) => open.showPanel(open.panel(title)),
  async request(title) {
    const { request } = await open.load(open.panel(title));
    return request && toServerRequest(request);
  },
  fillVariables: (text) => sceneGraph.interpolate(open.scene, text),
  async draw() {
    const { scene, panels } = open;
    await Promise.all(panels.map((panel) => open.load(panel)));
    // Tables measure their text once.
    await Promise.all(fonts.map((font) => font.load()));
    root.render(
      <ThemeContext.Provider value={theme}>
        <GlobalStyles />
        <div style={{ display: 'flex', minHeight: '100vh', padding: 16 }}>
          <scene.Component model={scene} />
        </div>
        <PortalContainer />
      </ThemeContext.Provider>,
    );
  },
};
