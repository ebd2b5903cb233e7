// The package's public interface. What is exported here keeps working in every later release.

export { readCaseFile } from '../formats/case-file.ts';
export type { Action, Case, Client, Frame, Payload, Script, ScriptStep } from '../model/case/case.ts';
export type { Driver } from '../model/case/drivers.ts';
export { UserError } from '../model/errors.ts';
export type { Defect } from '../model/results/defect.ts';
export type { Library, Result, Results, Verdict, Violation } from '../model/results/results.ts';
export type { Rule } from '../model/results/rule.ts';
export type { Trace, WsRecord } from '../model/trace/trace.ts';
export { catalogue } from '../suites/catalogue.ts';
export { bisect } from './bisect.ts';
export { type Exploration, type ExploreOptions, explore } from './explore.ts';
export { programCases } from './list.ts';
export { writeReports } from './reports.ts';
export { type Diff, diffResults, readResults, rejudge } from './results.ts';
export { run } from './run.ts';
export type { Progress, RunOptions } from './run-options.ts';
export { type CaseContent, type CaseServer, contentOf, type ServeOptions, serve, type Visit } from './serve.ts';
