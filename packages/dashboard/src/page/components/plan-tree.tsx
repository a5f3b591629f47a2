import type { JSX } from 'preact';

const COSTLY_MARK = ' ◀';

interface PlanStep {
  text: string;
  isCostly: boolean;
  children: PlanStep[];
}

/** A stored plan has a step on each line, indented below the step that it feeds. */
function parsePlan(plan: string): PlanStep[] {
  const roots: PlanStep[] = [];
  const open: { indent: number; step: PlanStep }[] = [];
  for (const line of plan.split('\n').filter((each) => each.trim())) {
    const indent = line.search(/\S/);
    const isCostly = line.endsWith(COSTLY_MARK);
    const step = {
      text: line.slice(indent, isCostly ? -COSTLY_MARK.length : undefined),
      isCostly,
      children: [],
    };
    open.length = open.findLastIndex((each) => each.indent < indent) + 1;
    (open.at(-1)?.step.children ?? roots).push(step);
    open.push({ indent, step });
  }
  return roots;
}

function Steps({ steps }: { steps: PlanStep[] }): JSX.Element {
  return (
    <ul>
      {steps.map(({ text, isCostly, children }, index) => (
        <li key={index}>
          <div class={isCostly ? 'plan-step plan-costly' : 'plan-step'}>
            <code>{text}</code>
            {isCostly && <span class="badge badge-bad">Costly step</span>}
          </div>
          {children.length > 0 && <Steps steps={children} />}
        </li>
      ))}
    </ul>
  );
}

export function PlanTree({ plan }: { plan: string }): JSX.Element {
  return (
    <div class="plan">
      <Steps steps={parsePlan(plan)} />
    </div>
  );
}
