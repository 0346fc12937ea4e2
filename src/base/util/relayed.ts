/** One run of a hook inside the MCP server, which the hook's script has handed its payload to. */
export interface RelayedRun {
  id: string;
  input: string;
  /** Sends the hook's whole output at once, so that the host does not wait for the records that follow. */
  print: (text: string) => void;
  /** The run has met work that is slow, or that cannot be undone. The hook then runs again in its own process. */
  isDeclined: boolean;
  /** The hook leaves this, so that its next run need not evaluate the bundle again. */
  repeat?: () => void;
}

/** The server and a hook's bundle share no module, so the run is passed in a global for as long as it lasts. */
export const shared = globalThis as { heedRelayedRun?: RelayedRun };

/** Throws if this is a relayed run. */
export function requireOwnProcess(): true {
  const run = shared.heedRelayedRun;
  if (!run) return true;
  run.isDeclined = true;
  throw new Error('this needs a process of its own');
}
