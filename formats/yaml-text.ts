/** A YAML scalar that every reader takes for this text. Written by hand, so that writing needs no YAML library. */
export function yamlText(text: string): string {
  const plain = /^[a-z][\w/.-]*( [\w/.-]+)*$/i.test(text) && !/^(y|n|yes|no|on|off|true|false|null)$/i.test(text);
  if (plain) return text;
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text).replace(/[\p{C}\u2028\u2029]/gu, (character) =>
    character.split('').map(escaped).join(''),
  );
}
