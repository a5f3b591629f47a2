import {
  type DataFrame,
  type Field,
  formattedValueToString,
  getFieldDisplayName,
  LoadingState,
  type PanelData,
} from '@grafana/data';
import {
  type EmbeddedScene,
  MultiValueVariable,
  SceneObjectStateChangedEvent,
  type SceneVariable,
  sceneGraph,
  sceneUtils,
  type VariableValueOption,
  VizPanel,
} from '@grafana/scenes';
import type { Dashboard } from '@grafana/schema';
import type { ShownDashboard, ShownField, ShownPanel, ShownVariable, Visit } from './contract.ts';
import { toScene } from './scene.ts';

const FINISHED: unknown[] = [LoadingState.Done, LoadingState.Error];

function showField(field: Field, frame: DataFrame, frames: DataFrame[]): ShownField {
  const values = Array.from(field.values);
  return {
    name: field.name,
    title: getFieldDisplayName(field, frame, frames),
    hidden: field.config.custom?.hideFrom?.viz === true,
    values: values.map((value) => value ?? null),
    texts: values.map((value) => (field.display ? formattedValueToString(field.display(value)) : '')),
    links: values.map((_, valueRowIndex) => field.getLinks?.({ valueRowIndex })[0]?.href || null),
  };
}

function showVariable(variable: SceneVariable): ShownVariable {
  if (variable.state.error) throw new Error(`${variable.state.name}: ${variable.state.error}`);
  const isList = variable instanceof MultiValueVariable;
  const chosen = [variable.getValue()].flat().map(String);
  return {
    chosen: (isList ? variable.hasAllValue() : chosen[0] === '') ? undefined : chosen,
    options: isList ? variable.state.options.map(({ value }: VariableValueOption) => String(value)) : [],
  };
}

/** A running scene. A panel runs its queries once it is read or drawn. */
export class OpenDashboard {
  readonly scene: EmbeddedScene;
  readonly #model: Dashboard;
  readonly #deactivations: (() => void)[] = [];

  constructor(json: string, { search, minInterval }: Visit) {
    this.#model = JSON.parse(json);
    this.scene = toScene(this.#model, minInterval);
    sceneUtils.syncStateFromSearchParams(this.scene, new URLSearchParams(search));
    this.#deactivations.push(this.scene.activate());
  }

  get #variables(): SceneVariable[] {
    return sceneGraph.getVariables(this.scene).state.variables;
  }

  get panels(): VizPanel[] {
    return sceneGraph.findDescendents(this.scene, VizPanel);
  }

  variablesLoaded(): Promise<void> {
    const set = sceneGraph.getVariables(this.scene);
    return this.#until(
      () => !this.#variables.some((variable) => set.isVariableLoadingOrWaitingToUpdate(variable)),
    );
  }

  show(): ShownDashboard {
    const { from, to } = sceneGraph.getTimeRange(this.scene).state.value;
    return {
      fromMs: from.valueOf(),
      toMs: to.valueOf(),
      variables: Object.fromEntries(this.#variables.map((each) => [each.state.name, showVariable(each)])),
      navigation: (this.#model.links ?? []).map(({ url }) => sceneGraph.interpolate(this.scene, url)),
    };
  }

  panel(title: string): VizPanel {
    const panel = this.panels.find(({ state }) => state.title === title);
    if (!panel) throw new Error(`There is no panel "${title}".`);
    return panel;
  }

  async load(panel: VizPanel): Promise<PanelData> {
    if (!panel.isActive) this.#deactivations.push(panel.activate());
    const provider = sceneGraph.getData(panel);
    await this.#until(() => FINISHED.includes(provider.state.data?.state));
    return panel.applyFieldConfig(provider.state.data);
  }

  async showPanel(panel: VizPanel): Promise<ShownPanel> {
    const { series, errors = [] } = await this.load(panel);
    return {
      frames: series.map((frame) => frame.fields.map((field) => showField(field, frame, series))),
      errors: errors.map(({ message }) => String(message)),
    };
  }

  /** Looks again after each change in the scene, once Scenes has acted on it. */
  #until(holds: () => boolean): Promise<void> {
    return new Promise((resolve) => {
      const look = (): void =>
        void setTimeout(() => {
          if (!holds()) return;
          changes.unsubscribe();
          resolve();
        });
      const changes = this.scene.subscribeToEvent(SceneObjectStateChangedEvent, look);
      look();
    });
  }

  close(): void {
    for (const deactivate of this.#deactivations.toReversed()) deactivate();
  }
}
