import { wordsIn } from '../../core/transcripts/claude-code/records';
import { atPrompt } from '../flow/prompt';
import { runHook } from './protocol';
import { openAtPrompt } from './turns';

// The event also fires when a background task ends, with the task's own text as the prompt.
runHook('prompt', 'UserPromptSubmit', (event) =>
  atPrompt(event, openAtPrompt(event), wordsIn(event.payload.prompt)),
);
