import fs from 'node:fs';
import { expect, test } from 'vitest';
import { GOTCHA, quietShop, SQL_RULE } from './support/fixtures.mjs';
import { connect } from './support/mcp.mjs';

test('the tools record, find, read and revise an entry', async () => {
  const { client, call } = await connect(quietShop());
  expect((await client.listTools()).tools.map(({ name }) => name)).toEqual([
    'search',
    'read',
    'why',
    'record',
    'revise',
    'status',
    'explain',
    'triggers',
    'code',
  ]);

  const [, id] = /\n {2}(\w{12}) /.exec((await call('record', { entries: [GOTCHA] })).text);
  expect((await call('search', { query: 'flooring totals' })).text).toContain(`id ${id}`);
  expect((await call('read', { id })).text).toContain('origin: agent');
  expect((await call('read', { id: '.heed/patterns/sql.md:6-6' })).text).toBe(
    `.heed/patterns/sql.md:6-6\n\n${SQL_RULE}`,
  );
  expect((await call('revise', { id, status: 'resolved' })).isError).toBe(false);
  expect((await call('search', { query: 'flooring' })).text).toContain('resolved');
  expect((await call('status')).text).toMatch(/1 pattern, 1 gotcha[\s\S]*Uncommitted +1 file/);
});

test('bad input gets an error that says what would work, and read stays within the sources', async () => {
  const { call } = await connect(quietShop());
  for (const id of ['src/price.js', '../../../etc/passwd']) {
    expect(await call('read', { id })).toEqual({
      isError: true,
      text: expect.stringContaining('Find one with search'),
    });
  }
  expect(await call('record', { commit: '--all', entries: [GOTCHA] })).toEqual({
    isError: true,
    text: expect.stringContaining('is no commit'),
  });
  expect((await call('record', { entries: [{ kind: 'gotcha' }] })).isError).toBe(true);
});

test('the server keeps the index current as sources change, also in folders that are new', async () => {
  const box = quietShop();
  const index = box.json('index').file;
  await (await connect(box)).call('status');
  const indexed = (word) => box.until(() => fs.readFileSync(index).includes(word));

  box.write('.heed/patterns/a.md', 'About aardvarks.\n');
  await indexed('aardvark');
  box.write('.cursor/rules/deep/b.mdc', 'About badgers.\n');
  await indexed('badger');
  box.write('.cursor/rules/deep/b.mdc', 'About coyotes.\n');
  await indexed('coyote');
  expect(fs.readFileSync(index).includes('badger')).toBe(false);
});

test('the server exits when its client goes', () => {
  const box = quietShop();
  expect(box.run('sh', ['-c', `sleep 1 | timeout 20 node "${box.bin}" mcp`]).status).toBe(0);
});
