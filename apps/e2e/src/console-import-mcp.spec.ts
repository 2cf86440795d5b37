import { describeWithBrowser, expectAccessible, signIn } from './support/browser.ts';
import { startInstance } from './support/index.ts';
import { organizationOn, startShop } from './support/mcp-shop.ts';

describeWithBrowser("the console's MCP tab", () => {
  let instance;
  beforeAll(async () => void (instance = await startInstance()));
  afterAll(() => instance?.stop());

  it('shows a hold, and lifts it when the change is saved', async () => {
    const shop = await startShop();
    const { org, bot } = await organizationOn(instance, shop);
    shop.tool.description = 'Orders twice';
    const page = await signIn(instance, org);
    await page.goto('/console/import');
    await page.getByRole('tab', { name: 'MCP' }).click();
    await page.getByText('shop.create.order is held').waitFor();
    await page.getByRole('button', { name: 'Review tools' }).click();
    await page.getByRole('checkbox', { name: 'shop.create.order' }).check();
    await expectAccessible(page);
    await page.getByRole('button', { name: 'Review 1 of 1' }).click();
    await page.getByRole('dialog').getByText('Orders twice').waitFor();
    await page.getByRole('dialog').getByRole('button', { name: /^Save/ }).click();
    await page.getByText('No tool is held').waitFor();
    expect((await bot.submit('shop.create.order', {})).body.state).toBe('SUCCEEDED');
  });
});
