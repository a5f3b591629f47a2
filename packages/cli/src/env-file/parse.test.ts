import { expect, test } from 'vitest';
import { parseEnvFile } from './parse.ts';

const TEXT = '# café\nINFLUX_URL=http://db:8086\nINFLUX_ORG=café\n';
const parse = (text: string | Buffer, known = {}) =>
  Object.fromEntries(parseEnvFile(Buffer.from(text), known));

test.each([
  ['a BOM before the first name', `\uFEFF${TEXT.slice(TEXT.indexOf('I'))}`],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ['no last line break', TEXT.trim()],
  ['UTF-16, as from PowerShell', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
  ['UTF-16 with no BOM', Buffer.from(TEXT, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le').swap16()],
  ['Latin-1', Buffer.from(TEXT, 'latin1')],
  ['export, spaces and comments', 'export INFLUX_URL = http://db:8086 # ours\n\n\t INFLUX_ORG=café \u00a0\n'],
  ['quotes', `INFLUX_URL="http://db:8086" # it's "ours"\nINFLUX_ORG='café'`],
  ['cmd and PowerShell', 'SET INFLUX_URL=http://db:8086\n$env:INFLUX_ORG = "café"'],
  ['colons', 'INFLUX_URL: http://db:8086\nINFLUX_ORG: café'],
  ['a name that comes twice', `INFLUX_URL=old\n#INFLUX_TOKEN=old\n${TEXT}`],
])('a file with %s is read', (_, saved) => {
  expect(parse(saved)).toEqual({ INFLUX_URL: 'http://db:8086', INFLUX_ORG: 'café' });
});

test('a value keeps its own =, # and line breaks, and hides no variable', () => {
  expect(parse('A=x==\nB="p#q"\nKEY="one\nINFLUX_URL=two"\nEMPTY=\nC="open\nD=1')).toEqual({
    A: 'x==',
    B: 'p#q',
    KEY: 'one\nINFLUX_URL=two',
    EMPTY: '',
    C: '"open',
    D: '1',
  });
});

test('a reference to another variable is filled in, except in single quotes', () => {
  const text = `HOST=db\nA=\${HOST}:\${PORT}\nB=\${ORG:-acme}\nC='\${HOST}'\nD=\${UNKNOWN}$HOST`;
  expect(parse(text, { PORT: '1' })).toMatchObject({
    A: 'db:1',
    B: 'acme',
    C: `\${HOST}`,
    D: `\${UNKNOWN}$HOST`,
  });
});
