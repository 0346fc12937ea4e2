/* A bundle for `heed why` alone, which loads in half the time of the one with every command. */
import { type Answer, keepAnswer } from '../git/run';
import { addWhyCommand } from './commands/why';
import { run } from './program';

export function runWhy(ahead?: Promise<Answer | undefined>): void {
  run([(program) => addWhyCommand(program, ahead?.then(keepAnswer))]);
}
