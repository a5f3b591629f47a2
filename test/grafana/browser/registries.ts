import {
  dataLinksOverrideProcessor,
  displayNameOverrideProcessor,
  type Field,
  type FieldConfigPropertyItem,
  FieldType,
  identityOverrideProcessor,
  numberOverrideProcessor,
  standardEditorsRegistry,
  standardFieldConfigEditorRegistry,
  standardTransformers,
  standardTransformersRegistry,
  stringOverrideProcessor,
  thresholdsOverrideProcessor,
  valueMappingsOverrideProcessor,
} from '@grafana/data';

const NoEditor = (): null => null;

export function fieldOption(
  path: string,
  rest: Partial<FieldConfigPropertyItem> = {},
): FieldConfigPropertyItem {
  return {
    ...{ id: path, path, name: path, editor: NoEditor, override: NoEditor },
    process: identityOverrideProcessor,
    shouldApply: () => true,
    ...rest,
  };
}

const OF_NUMBERS = { shouldApply: (field: Field) => field.type === FieldType.number };
const DEFAULT_STEPS = [
  { value: Number.NEGATIVE_INFINITY, color: 'green' },
  { value: 80, color: 'red' },
];

/** Grafana's app fills these lists as it starts. What is listed is the libraries' own code. */
export function fillRegistries(): void {
  standardEditorsRegistry.setInit(() => []);
  standardFieldConfigEditorRegistry.setInit(() => [
    ...['unit', 'noValue'].map((path) => fieldOption(path, { process: stringOverrideProcessor })),
    ...['min', 'max', 'decimals'].map((path) =>
      fieldOption(path, { process: numberOverrideProcessor, ...OF_NUMBERS }),
    ),
    fieldOption('fieldMinMax', OF_NUMBERS),
    fieldOption('color'),
    fieldOption('displayName', { process: displayNameOverrideProcessor }),
    fieldOption('links', { process: dataLinksOverrideProcessor }),
    fieldOption('mappings', { process: valueMappingsOverrideProcessor, defaultValue: [] }),
    fieldOption('thresholds', {
      process: thresholdsOverrideProcessor,
      defaultValue: { mode: 'absolute', steps: DEFAULT_STEPS },
    }),
  ]);
  // One of them is exported under two names.
  standardTransformersRegistry.setInit(() =>
    [...new Set(Object.values(standardTransformers))].map((transformation) => ({
      ...{ id: transformation.id, name: transformation.name, transformation },
      ...{ editor: NoEditor, imageDark: '', imageLight: '' },
    })),
  );
}
