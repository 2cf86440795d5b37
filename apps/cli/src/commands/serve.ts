import { hostServices, openPlatform, readSettings, setUpInstance } from '#runtime';
import { requireCurrentSchema } from '#store';
import { runUntilStopped } from '../lifetime.js';
import { checkAddress, withExternalDatabase } from '../preflight.js';
import { loadServices, type ServiceName } from '../services.js';
import { showSecrets } from '../welcome.js';

export async function serve(name: ServiceName): Promise<void> {
  const settings = await withExternalDatabase(readSettings(process.env));
  await checkAddress(settings);
  await requireCurrentSchema(settings.databaseUrl);
  const services = await loadServices([name]);

  await runUntilStopped(settings.drainMs, async (lifetime) => {
    const platform = await openPlatform(settings, name);
    lifetime.defer(() => platform.close());
    if (name === 'approval') showSecrets(await setUpInstance(platform, { starter: false }));

    const host = await hostServices(platform, services);
    lifetime.defer(() => host.stop());
    platform.log.info(`The ${name} service is running at ${host.url}`);
  });
}
