import type { VNode } from 'preact';
import { errorMessage } from '../../../base/util/errors';
import type { Reads } from '../../routes';
import { postWrite } from '../api';
import { TextWithCode } from '../parts';
import { href, navigate } from '../router';
import { toastMessage } from '../toast';

export function UndoButton({ id, isLatest }: { id: string; isLatest: boolean }): VNode {
  async function undo(): Promise<void> {
    try {
      await postWrite('undo', { id });
      toastMessage.set({ children: 'It is back.' });
      navigate(href(['inbox', id]));
    } catch (cause) {
      toastMessage.set({ children: <TextWithCode text={errorMessage(cause)} /> });
    }
  }
  return (
    <button
      type="button"
      class="undo"
      data-key={isLatest ? 'z' : undefined}
      onClick={({ detail: clicks }) => clicks < 2 && undo()}
    >
      Undo
    </button>
  );
}

export function DroppedList({ dropped = [] }: Partial<Pick<Reads['inbox'], 'dropped'>>): VNode | null {
  return dropped.length > 0 ? (
    <section class="dropped" aria-label="Dropped">
      <h3>Dropped since the viewer started</h3>
      <ul class="lines">
        {dropped.map(({ id, title }, at) => (
          <li key={id}>
            <span class="fill">
              <TextWithCode text={title} />
            </span>
            <UndoButton id={id} isLatest={at === 0} />
          </li>
        ))}
      </ul>
    </section>
  ) : null;
}
