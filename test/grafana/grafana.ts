import type { AddressInfo } from 'node:net';
import type { Page as Tab } from 'playwright-core';
import { launchChromium } from '../support/chromium.ts';
import type { Influx } from '../support/influx.ts';
import type { Visit } from './browser/contract.ts';
import { serve } from './serve.ts';

/** A laptop's screen. */
const VIEWPORT = { width: 1440, height: 900 };

/** Grafana's front-end libraries in Chromium, before a real InfluxDB. Its server is played by `model/server.ts`. */
export class Grafana {
  /** What the page threw or logged as an error. */
  readonly faults: string[] = [];
  #visit: Visit | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  private constructor(
    readonly influx: Influx,
    private readonly tab: Tab,
    readonly stop: () => Promise<void>,
  ) {}

  static async start(influx: Influx): Promise<Grafana> {
    const browser = await launchChromium();
    const server = await serve(influx);
    const tab = await browser.newPage({ viewport: VIEWPORT });
    // The test's own limit applies, which allows for a busy machine.
    tab.setDefaultTimeout(0);
    const grafana = new Grafana(influx, tab, async () => {
      await browser.close();
      server.close();
    });
    tab.on('pageerror', (error) => grafana.faults.push(String(error.stack)));
    await tab.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    // As they load, the libraries complain that Grafana's app is not there.
    tab.on('console', (message) => message.type() === 'error' && grafana.faults.push(message.text()));
    return grafana;
  }

  /** All pages share one tab, and take turns in it. */
  inTab<T>(visit: Visit, work: (tab: Tab) => Promise<T>): Promise<T> {
    const result = this.#turn.then(async () => {
      if (this.#visit !== visit) await this.tab.evaluate((each) => window.driver.visit(each), visit);
      this.#visit = visit;
      return work(this.tab);
    });
    this.#turn = result.catch(() => {});
    return result;
  }
}
