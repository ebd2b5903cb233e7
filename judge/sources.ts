import type { Rule } from '../model/results/rule.ts';

export type Source = Rule['source'];

export function page(name: string, since: string): Source {
  return { name: `${name}(3)`, url: `https://curl.se/libcurl/c/${name}.html`, since };
}

/** The link goes to the first section. */
export function rfc(...sections: [string, ...string[]]): Source {
  const url = `https://www.rfc-editor.org/rfc/rfc6455#section-${sections[0]}`;
  return { name: `RFC 6455, ${sections.join(' and ')}`, url };
}
