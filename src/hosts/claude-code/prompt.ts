import { readClaudePrompt } from '../../core/transcripts/claude-code/records';
import { atPrompt } from '../flow/prompt';
import { openContextAtPrompt } from './open-context';
import { runHook } from './protocol';

// The event also fires when a background task ends, with the task's own text as the prompt.
runHook('prompt', 'UserPromptSubmit', (event) =>
  atPrompt(event, openContextAtPrompt(event), readClaudePrompt(event.payload.prompt)),
);
