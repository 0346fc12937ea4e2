import fc from 'fast-check';
import { expect, test } from 'vitest';
import { searchMigrations } from '../src/features/why/migrations';
import { GOTCHA, quietShop, SEEDED } from './support/fixtures.mjs';

/** Each changes the table TABLE and its column COLUMN. */
const STYLES = {
  sql: 'ALTER TABLE ONLY public."TABLE"\n  ADD COLUMN COLUMN_ text;',
  'sql index': 'CREATE UNIQUE INDEX CONCURRENTLY IF NOT EXISTS i ON `TABLE` (lower(COLUMN_));',
  'sql backfill': 'update TABLE set COLUMN_=1 where other = 2;',
  rails: '    create_table :TABLE do |t|\n      t.string :COLUMN_, null: false\n    end',
  'rails call': '    rename_column :TABLE, :old, :COLUMN_',
  django:
    "        migrations.AddField(\n            model_name='TABLE',\n            name='COLUMN_',\n        ),",
  alembic: "    op.add_column('TABLE', sa.Column('COLUMN_', sa.String()))",
  'alembic index': "    op.create_index(op.f('ix'), 'TABLE', ['COLUMN_'])",
  'alembic batch': "    with op.batch_alter_table('TABLE') as batch:\n        batch.drop_column('COLUMN_')",
  laravel:
    "    Schema::table('TABLE', function (Blueprint $table) {\n      $table->string('COLUMN_');\n    });",
  knex: "  await knex.schema\n    .createTable('first', (t) => {})\n    .table('TABLE', (t) => {\n      t.text('COLUMN_');\n    });",
  kysely: "  await db.schema\n    .alterTable('TABLE')\n    .addColumn('COLUMN_', 'text')\n    .execute();",
  sequelize:
    "  await queryInterface.createTable('TABLE', {\n    COLUMN_: {\n      type: Sequelize.STRING,\n    },\n  });",
  typeorm: '  await queryRunner.query(`ALTER TABLE "TABLE" ADD "COLUMN_" text`);',
  'entity framework': '  migrationBuilder.AddColumn<string>(\n      name: "COLUMN_",\n      table: "TABLE");',
  'entity framework table':
    '  migrationBuilder.CreateTable(\n    name: "TABLE",\n    columns: table => new\n    {\n      COLUMN_ = table.Column<string>()\n    });',
  ecto: '    alter table(:TABLE) do\n      add :COLUMN_, :text\n    end',
  liquibase: '  <addColumn tableName="TABLE">\n    <column name="COLUMN_" type="text"/>\n  </addColumn>',
  'liquibase yaml':
    '  - addColumn:\n      tableName: TABLE\n      columns:\n        - column:\n            name: COLUMN_',
};

const findLine = (source, { table, column }) =>
  searchMigrations([{ file: 'm', source }], table, column)[0]?.line;

const fill = (style, table, column) =>
  style.replace(/\bTABLE\b(?! (?:ONLY|"))/, table).replace('COLUMN_', column);

test.for(Object.keys(STYLES))('%s: a column is found in its own table alone', (name) => {
  for (const column of ['email', 'name', 'type']) {
    const others = [fill(STYLES[name], 'orders', column), fill(STYLES[name], 'users', `old_${column}`)].join(
      '\n',
    );
    const wanted = { table: 'users', column };
    expect(findLine(others, wanted), column).toBeUndefined();
    const own = fill(STYLES[name], 'users', 'COLUMN_');
    const line = `${others}\n${own}`.split('\n').findIndex((text) => text.includes('COLUMN_')) + 1;
    expect(findLine(`${others}\n${own.replace('COLUMN_', column)}`, wanted), column).toBe(line);
  }
});

test.for([
  ['CREATE TABLE "User" ("firstName" TEXT);', 'users.first_name', 1],
  ['add_reference :orders, :user', 'orders.user_id', 1],
  ['create_table :addresses do |t|\n  t.timestamps\nend', 'address.created_at', 2],
  ['CREATE TABLE people (email text);\nRENAME TABLE `people` TO `users`;', 'users.email', 1],
  ['add_column :people, :email\nrename_table :people, :users', 'users.email', 1],
  ['ALTER TABLE people RENAME TO users;\nCREATE TABLE people (email text);', 'users.email', undefined],
  ['-- ALTER TABLE users ADD email text;', 'users.email', undefined],
  ['CREATE TABLE orders (who text REFERENCES users (email));', 'orders.email', undefined],
  ["UPDATE users SET admin = 1 WHERE email = 'a';", 'users.email', undefined],
  ['add_column :users, :age, :integer, after: :email', 'users.email', undefined],
])('%s: %s', ([source, name, line]) => {
  const [table, column] = name.split('.');
  expect(findLine(source, { table, column })).toBe(line);
});

test('any mixture of pieces gives a line that holds the column, or none', () => {
  const pieces = Object.values(STYLES).flatMap((style) => fill(style, 'users', 'email').split(/(?<=[ (])/));
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { size: 'large' }), (parts) => {
      const line = findLine(parts.join(''), { table: 'users', column: 'email' });
      if (line) expect(parts.join('').split('\n')[line - 1]).toContain('email');
    }),
    SEEDED,
  );
});

test('why gives the migrations, the commits that brought them, and the entries that name the column', () => {
  const box = quietShop();
  box.write('db/migrate/9_users.rb', "create_table 'users' do |t|\n  t.string 'email'\nend\n");
  box.write('db/schema.rb', 'add_index :users, :email\n');
  const first = box.commit('Add users\n\nDecision: people sign in by address', Date.now() - 9_000);
  box.write('db/migrate/9_users.rb', box.read('db/migrate/9_users.rb').replaceAll("'", '"'));
  box.write('db/migrate/10_age.rb', 'add_column :users, :age, :integer\n');
  box.commit('Requote, and add age');
  box.write('db/migrate/11_index.rb', 'add_index :users, :email\n');
  box.record({ entries: [{ ...GOTCHA, entities: ['users.email'] }] });

  const answer = box.json('why', 'users.email');
  expect(answer.migrations).toEqual([
    { file: 'db/migrate/11_index.rb', line: 1, text: 'add_index :users, :email', commit: null },
    { file: 'db/migrate/9_users.rb', line: 2, text: 't.string "email"', commit: first },
  ]);
  expect(answer.commits).toMatchObject([{ sha: first }]);
  expect(answer.entries.map(({ kind }) => kind).sort()).toEqual(['decision', 'gotcha']);
  expect(box.heed('why', 'users').stdout).toMatch(/Migrations\n.*11_index.rb:1\n.*\n.*10_age/);
  expect(box.heed('why', 'users.phone').stderr).toContain('Nothing here is called');
});
