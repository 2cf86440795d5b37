import { Controller, Get, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Platform } from '../platform.js';
import { RecentValues } from '../recent-values.js';
import { Public } from './access.js';

@Controller()
export class HealthController {
  /** The route is open to all, so however often it is called it costs two probes a second. */
  private readonly probes = new RecentValues(() => this.probe());

  constructor(private readonly platform: Platform) {}

  @Get('healthz')
  @Public()
  live() {
    return { status: 'ok' };
  }

  /** A queue that is down only delays work, so the service stays ready and says `degraded`. */
  @Get('readyz')
  @Public()
  async ready(@Res({ passthrough: true }) reply: FastifyReply) {
    const { database, queue } = await this.probes.get('');
    const draining = this.platform.draining.signal.aborted;
    if (draining || !database) void reply.status(503);
    const status = draining ? 'draining' : !database ? 'unavailable' : queue.writable ? 'ok' : 'degraded';
    return { status, database, queue };
  }

  private async probe() {
    const { store, queues } = this.platform;
    const answers = store.ping().then(
      () => true,
      () => false,
    );
    const [database, queue] = await Promise.all([answers, queues.health()]);
    return { database, queue };
  }
}
