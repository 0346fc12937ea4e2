import type { HostName } from '../../base/project/host';
import type { Project } from '../../base/project/project';
import { pathInside } from '../../base/util/files';

export interface DoctorFinding {
  /** Only a `problem` makes `heed doctor` fail. */
  level: 'ok' | 'note' | 'problem';
  message: string;
  fix?: string;
}

export const ok = (message: string): DoctorFinding => ({ level: 'ok', message });
export const note = (message: string, fix?: string): DoctorFinding => ({ level: 'note', message, fix });
export const problem = (message: string, fix: string): DoctorFinding => ({ level: 'problem', message, fix });

/** What `init` or `uninstall` did. */
export interface SetUpResult {
  changes: { file: string; change: string }[];
  /** What could not be done. */
  warnings: string[];
  /** What the person should know, although all went well. */
  notices?: string[];
  /** For each agent besides Claude Code: whether its settings now have all that heed adds. */
  agents?: Partial<Record<HostName, boolean>>;
}

export interface Reporter {
  note(file: string, change: string): void;
  warn(warning: string): void;
}

export function createReporter(project: Project, result: SetUpResult): Reporter {
  return {
    note: (file, change) =>
      void result.changes.push({ file: pathInside(project.root, file) ?? file, change }),
    warn: (warning) => void result.warnings.push(warning),
  };
}
