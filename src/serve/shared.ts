import type { Key } from './folder/folder';
import type { JoinedProjects } from './joined';
import type { Mirrors } from './mirror/mirrors';
import type { State } from './mirror/state';
import type { SharedLesson } from './worker/lessons';

/** Keys seldom have more different sets of projects than this. */
const MAX_SETS = 32;

/** Remembers what was worked out for a set of projects, until one of them changes. */
class PerProjectSet<Value> {
  private readonly values = new Map<string, Value>();

  get(states: State[], compute: () => Value): Value {
    const set = states.map(({ name, commit }) => `/${name} ${commit}`).join('');
    const value = this.values.get(set) ?? compute();
    if (this.values.size >= MAX_SETS && !this.values.has(set)) this.values.clear();
    this.values.set(set, value);
    return value;
  }

  forget(project: string): void {
    for (const set of this.values.keys()) if (set.includes(`/${project} `)) this.values.delete(set);
  }
}

/** What the requests of all keys share. */
export class Shared {
  readonly joined = new PerProjectSet<JoinedProjects>();
  readonly lessons = new PerProjectSet<Promise<SharedLesson[]>>();

  constructor(
    readonly mirrors: Mirrors,
    /** It ends the work that requests have started. */
    readonly signal: AbortSignal,
    /** Throws if this key has recorded too often. */
    readonly countRecord: (key: Key) => Promise<void>,
  ) {
    mirrors.on('change', (name) => {
      this.joined.forget(name);
      this.lessons.forget(name);
    });
  }
}
