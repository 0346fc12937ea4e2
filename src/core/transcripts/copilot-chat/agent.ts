/* Finds and reads the sessions of Copilot Chat in VS Code. */
import path from 'node:path';
import type { AgentReader } from '../agent';
import { recordEvents } from '../copilot-cli/read';
import { readOpening } from '../document';
import { findWorkspaces, userFolders } from '../editors';
import { type FoundSession, nameStem, type SessionSearch, statSession } from '../search';
import { asObjects, dig } from '../values';
import { recordRequest } from './read';
import { readRequests } from './requests';

const EDITORS = ['Code', 'Code - Insiders', 'VSCodium'];
/** VS Code's own record comes first: the extension's has no exit codes. */
const FOLDERS = ['chatSessions', 'GitHub.copilot-chat/transcripts'];

export const copilotChatReader: AgentReader = {
  name: 'copilot-chat',
  stores: [locate],
  recognises: ({ requests, responderUsername, creationDate, data }) =>
    Boolean(dig(data, 'vscodeVersion')) ||
    (Array.isArray(requests) &&
      Boolean(responderUsername ?? creationDate ?? asObjects(requests)[0]?.requestId)),
  read({ file }, recorder) {
    if (!readOpening(file).requests) recordEvents(file, recorder);
    else for (const request of readRequests(file, recorder)) recordRequest(request, recorder);
  },
};

function locate(search: SessionSearch): FoundSession[] {
  return EDITORS.flatMap(userFolders)
    .flatMap((user) => findWorkspaces(search, user))
    .flatMap(({ storage, folder }) =>
      // The order is reversed so that a log comes before the document that it replaced.
      FOLDERS.flatMap((name) => search.listRecent(path.join(storage, name)).toReversed()).map((file) =>
        statSession(file, nameStem(file), folder),
      ),
    );
}
