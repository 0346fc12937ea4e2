// What a frozen store is asked, when it is written and in every later version.

export function answersOf(box) {
  const { entries } = box.json('list');
  const { entries: drafts } = box.json('list', '--source', 'draft');
  // A file outside the work tree is named by its whole path, which differs from run to run.
  const describe = ({ id, kind, title, source, paths, tags, always, status, stale }) => ({
    ...{ id, kind, title, source, paths, tags, always, status, stale },
    text: box.json('read', id).text,
  });
  const { agent, prompts, commands } = box.json('sessions', 'show', 'rounding');
  const sentFor = (...trial) =>
    box.json('explain', ...trial).steps.flatMap(({ sent }) => sent.map(({ id }) => id).sort());
  return {
    entries: Object.fromEntries([...entries, ...drafts].map((entry) => [entry.id, describe(entry)])),
    why: box
      .json('why', 'src/price.js:1')
      .commits.map(({ sha, summary, writers }) => ({ sha, summary, writers })),
    checklists: box
      .json('list', '--source', 'checklist')
      .entries.map(({ id, title, checklist, sessions }) => ({ id, title, checklist, sessions })),
    triggered: sentFor('src/theme.js', '--added', 'new Date().toLocaleString()'),
    usage: box.json('status', '--usage').usage.total.lines,
    settings: box.json('status').settings,
    transcript: { agent, prompts, commands },
    sent: [sentFor('src/price.js'), sentFor('db/users.js'), sentFor('--command', 'git push')],
  };
}
