import { stringOf } from '../../transcripts/values';
import { atPrompt } from '../flow/prompt';
import { runHook } from './protocol';

runHook('prompt', 'UserPromptSubmit', (event) => atPrompt(event, stringOf(event.payload.prompt)));
