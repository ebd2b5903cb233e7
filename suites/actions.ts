// The words that an application is written in: `say('text', 'one', CONT), say('ping'), say('text', 'two')`.
import type { Action } from '../model/case/case.ts';
import { type Content, close, payloadOf, text } from './frames.ts';
import { IDLE, type Scenario } from './scenario.ts';

type Type = NonNullable<Action['type']>;

export const CONT = { more: true };

export const say = (type: Type, content: Content = '', rest: Partial<Action> = {}): Action => ({
  do: 'send',
  at: 'open',
  type,
  payload: payloadOf(content),
  ...rest,
});

/** A part of a frame. The first names the frame's length. */
export const part = (
  type: Type,
  content: Content,
  fragsize: Action['fragsize'] = 0,
  rest: Partial<Action> = {},
): Action => say(type, content, { fragsize, ...rest });

export const atChunk = (chunk: number, ...actions: Action[]): Action[] =>
  actions.map((action) => ({ ...action, at: [chunk] }));

/** The same calls, made from the application's loop once the callback has returned. */
export const fromLoop = (...actions: Action[]): Action[] => actions.map((action) => ({ ...action, outside: true }));

export const CLOSE_BODY = close(1000, 'bye').payload;

/** The server gives a callback its first chunk, and ends once libcurl has nothing left to do. */
export const LISTEN: Scenario['send'] = [text('go'), IDLE, close()];

/** An application that does these things, once by calls and once in a callback, to a server that listens. */
export const saying = (id: string, about: string, actions: Action[], only = ['recv', 'callback']): Scenario => ({
  id,
  about,
  send: LISTEN,
  application: { actions },
  only,
});
