import { predictLoaded } from '../../core/inject/loaded-at-start';
import { atSessionStart } from '../flow/session-start';
import { runHook } from './protocol';

runHook('session-start', 'SessionStart', (event) =>
  atSessionStart(event, event.payload.source, (recipient) => predictLoaded(recipient, event.cwd)),
);
