/* Finds and reads the sessions of Copilot Chat in VS Code. */
import path from 'node:path';
import type { Agent } from '../agent';
import { recordEvents } from '../copilot-cli/read';
import { readOpening } from '../document';
import { userFolders, workspacesOf } from '../editors';
import { type Found, foundIn, type Search, stemOf } from '../search';
import { dig, objectsOf } from '../values';
import { recordRequest } from './read';
import { readRequests } from './requests';

const EDITORS = ['Code', 'Code - Insiders', 'VSCodium'];
/** VS Code's own record comes first: the extension's has no exit codes. */
const FOLDERS = ['chatSessions', 'GitHub.copilot-chat/transcripts'];

export const copilotChat: Agent = {
  name: 'copilot-chat',
  stores: [locate],
  recognises: ({ requests, responderUsername, creationDate, data }) =>
    Boolean(dig(data, 'vscodeVersion')) ||
    (Array.isArray(requests) &&
      Boolean(responderUsername ?? creationDate ?? objectsOf(requests)[0]?.requestId)),
  read({ file }, recorder) {
    if (!readOpening(file).requests) recordEvents(file, recorder);
    else for (const request of readRequests(file, recorder)) recordRequest(request, recorder);
  },
};

function locate(search: Search): Found[] {
  return EDITORS.flatMap(userFolders)
    .flatMap((user) => workspacesOf(search, user))
    .flatMap(({ storage, folder }) =>
      // The order is reversed so that a log comes before the document that it replaced.
      FOLDERS.flatMap((name) => search.recentIn(path.join(storage, name)).toReversed()).map((file) =>
        foundIn(file, stemOf(file), folder),
      ),
    );
}
