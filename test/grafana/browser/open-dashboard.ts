import {
  type DataFrame,
  type Field,
  formattedValueToString,
  getFieldDisplayName,
  LoadingState,
} from '@grafana/data';
import {
  type EmbeddedScene,
  MultiValueVariable,
  type SceneVariable,
  sceneGraph,
  sceneUtils,
  type VariableValueOption,
  VizPanel,
} from '@grafana/scenes';
import type { Dashboard } from '@grafana/schema';
import type { ShownDashboard, ShownField, ShownPanel, ShownVariable, Visit } from './contract.ts';
import { toServerRequest } from './data-source.ts';
import { toScene } from './scene.ts';

async function until(holds: () => boolean): Promise<void> {
  do await new Promise((resolve) => setTimeout(resolve));
  while (!holds());
}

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

  constructor({ json, search, minInterval }: Visit) {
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
    return until(() => !this.#variables.some((variable) => set.isVariableLoadingOrWaitingToUpdate(variable)));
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

  async showPanel(panel: VizPanel): Promise<ShownPanel> {
    if (!panel.isActive) this.#deactivations.push(panel.activate());
    const provider = sceneGraph.getData(panel);
    await until(() =>
      [LoadingState.Done, LoadingState.Error].some((end) => provider.state.data?.state === end),
    );
    const { series, errors = [], request } = panel.applyFieldConfig(provider.state.data);
    return {
      frames: series.map((frame) => frame.fields.map((field) => showField(field, frame, series))),
      errors: errors.map(({ message }) => String(message)),
      request: request && toServerRequest(request),
    };
  }

  close(): void {
    for (const deactivate of this.#deactivations.toReversed()) deactivate();
  }
}
