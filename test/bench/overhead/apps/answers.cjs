// Loaded into every measured app. It answers the benchmark's questions over IPC.
let delays;
let profiler;
const answers = {
  cpuMicros() {
    const { user, system } = process.cpuUsage();
    return user + system;
  },
  rssBytes: () => process.memoryUsage.rss(),
  flush: async () => void (await globalThis.flushMonitor?.()),
  watchStalls() {
    delays = require('node:perf_hooks').monitorEventLoopDelay({ resolution: 1 });
    delays.enable();
  },
  longestStallMs() {
    delays.disable();
    return delays.max / 1e6;
  },
  startProfile() {
    profiler = new (require('node:inspector').Session)();
    profiler.connect();
    profiler.post('Profiler.enable');
    // At a few requests a second, the usual millisecond would give too few busy samples.
    profiler.post('Profiler.setSamplingInterval', { interval: 250 });
    profiler.post('Profiler.start');
  },
  saveProfile(path) {
    profiler.post('Profiler.stop', (error, result) => {
      if (error) throw error;
      require('node:fs').writeFileSync(path, JSON.stringify(result.profile));
    });
    profiler.disconnect();
  },
};

if (process.send) {
  if (process.env.PROFILE_BOOT) answers.startProfile();
  process.on('message', async ({ question, argument }) =>
    process.send({ answer: await answers[question](argument) }),
  );
  process.on('disconnect', () => process.exit());
}
