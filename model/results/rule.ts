export interface Rule {
  id: string;
  /** The promise, in one sentence. */
  text: string;
  source: {
    /** `curl_ws_meta(3)`, or `RFC 6455, 5.2`. */
    name: string;
    url: string;
    /** The first release whose documentation promises it. A MUST of the RFC has none, and binds every release. */
    since?: string;
  };
  /** Where the source does not say it in so many words: how we read it. */
  reading?: string;
  /** Neither libcurl nor the RFC demands it: shown, but never failing. */
  advisory?: true;
}

/** Something that the documents leave open. The judge counts each place where it lets that pass. */
export type OpenMatter = Pick<Rule, 'id' | 'text' | 'source'>;
