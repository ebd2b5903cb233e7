import { expect, test } from 'vitest';
import { RULES } from '../../judge/rules.ts';
import { renderBugReport } from './bug-report.ts';

const testCase = {
  id: 'a',
  about: '',
  script: { frames: [{ opcode: 1, fin: true, payload: { text: '````' } }] },
  client: { driver: 'recv' },
};
const library = { version: '8.11.1', versionString: 'libcurl/8.11.1\n# heading', system: 'Linux' };

function report(rule, trace = { transfers: [] }) {
  const result = {
    id: 'a',
    verdict: 'fail',
    violations: [{ rule, field: 'len', expected: '4', observed: '0' }],
    trace,
  };
  return renderBugReport({ rules: RULES, defects: [] }, { testCase, library, result }, 'int main;\n');
}

test('a hang is pointed to the private disclosure process, before anything else', () => {
  const [first] = report('survives-any-frames', { transfers: [], death: { kind: 'hang', detail: '' } }).split('\n');
  expect(first).toMatch(/Do not file this in public.*curl\.se\/dev\/vuln-disclosure\.html/);
});

test('it says whose promise is broken, and that the failure is new', () => {
  expect(report('len-is-chunk-size')).toMatch(
    /libcurl promises this.*since 8\.12\.0, which is later than this release.*Not known/s,
  );
});

test('text cannot leave its code block', () => {
  expect(report('age-is-zero')).toContain('`````text\nServer: TEXT "````"');
  expect(report('age-is-zero')).not.toMatch(/^# heading/m);
});
