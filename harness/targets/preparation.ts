/** What every kind of target may need while it is being prepared. */
export interface Preparation {
  /** Folders in which to look for a library's dependencies. `debian:SUITE` stands for that suite's. */
  libraryPath?: string[];
  /** Aborting ends downloads and rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Told of anything slow or worth knowing, as it happens. */
  onNote?: (text: string) => void;
}
