// The small project that the demo and the tests work on.

export const SHOP = {
  'db/users.js': "exports.byId = (db, id) => db.query('SELECT * FROM users WHERE id = $1', [id]);\n",
  'src/price.js': 'exports.total = (cents, rate) => cents * (1 + rate);\n',
  'src/theme.js': "exports.accent = 'teal';\n",
  'test.js': `const got = require('./src/price').total(999, 0.2);
if (got !== 1199) {
  console.log('FAIL total: expected 1199, got ' + got);
  process.exit(1);
}
console.log('ok');
`,
};

export const SQL_RULE = 'Pass values as $1, $2 parameters. Never build SQL by joining strings.';
export const SQL_PATTERN = `---\npaths: [db/**]\n---\n# Bind every parameter\n\n${SQL_RULE}\n`;

/** Two edits of src/price.js that leave the test failing, and one that fixes it. */
export const TRIES = [
  ['cents * (1 + rate)', 'Math.floor(cents * (1 + rate))'],
  ['Math.floor(cents * (1 + rate))', 'cents + Math.floor(cents * rate)'],
  ['cents + Math.floor(cents * rate)', 'Math.round(cents * (1 + rate))'],
];

export const GOTCHA = {
  kind: 'gotcha',
  title: 'Round totals; never floor them',
  body: 'Flooring loses a cent against the ledger, which rounds half up. Round once, at the end.',
  paths: ['src/price.js'],
  errors: ['FAIL total: expected'],
};
