import fs from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../scripts/support/viewer.mjs';
import { BILLING, lesson, organisation, PAYROLL, serverOf } from './support/serve.mjs';

test('a shared link asks for a key, shows its view, follows changes, and closes with the key', async () => {
  const guide = `# Guide\n\n${'Filler.\n\n'.repeat(30)}## Refunds\n\n<img src=x onerror=alert(1)> See [rounding](../wisdom/roundonce.md).\n`;
  const org = organisation({ billing: { ...BILLING, '.heed/patterns/guide.md': guide }, payroll: PAYROLL });
  const key = org.key('person');
  const server = await serverOf(org);
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const [addresses, errors] = [[], []];
  page.on('request', (request) => addresses.push(request.url()));
  page.on('pageerror', (error) => errors.push(error));
  const shows = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
  const signIn = async (given) => {
    await page.getByLabel('Key').fill(given);
    await page.keyboard.press('Enter');
  };

  await page.goto(`${server.url}/entries?q=refunds`);
  await signIn('heed_wrong');
  await shows('[role=alert]', 'does not know that key');
  await signIn(key);
  await shows('.best', '<img src=x onerror=alert(1)>');
  await page.locator('.best a').click();
  await shows('.detail h1', 'Round money once');

  await page.keyboard.press('2');
  await shows('.wording pre', 'heed pack propose roundpay PACK');
  await page.keyboard.press('3');
  await shows('.detail h1', 'Change the pack');
  await page.keyboard.press('4');
  await shows('tbody tr', 'payroll');
  await page.setViewportSize({ width: 390, height: 800 });
  expect(await page.locator('.scrolls').evaluate((box) => box.scrollWidth - box.clientWidth)).toBe(0);
  await page.setViewportSize({ width: 1280, height: 720 });
  fs.renameSync(org.remotes.billing.url, `${org.remotes.billing.url}.away`);
  await server.ask(key, '/webhook/billing', '');
  await shows('.notice', 'may be out of date: billing.');

  await page.goto(`${server.url}/entries?kind=zz`);
  await shows('[role=alert]', 'This address has no valid kind.');
  await page.goto(`${server.url}/entries?q=pension&utm_source=chat`);
  await shows('.empty', 'Nothing matches');
  org.remotes.payroll.publish(lesson('pension', 'Pension rates change in April', 'Look them up by date.'));
  await server.ask(key, '/webhook', '');
  await shows('.detail h1', 'Pension rates');

  await page.getByText('Sign out').click();
  await signIn(key);
  await shows('.detail h1', 'Pension rates');
  org.manage('key', 'remove', 'person');
  await page.getByLabel('Key').waitFor();
  expect(errors).toEqual([]);
  expect(addresses.filter((address) => address.includes(key) || !address.startsWith(server.url))).toEqual([]);
});
