import type { Problem } from '../../http/problem';
import type { Response } from '../../http/response';
import type { Awaitable } from '../../support/awaitable';
import { clock } from '../../support/clock';
import { NotFound } from '../../support/http-error';
import { messageOf } from '../../support/tarsier-error';
import type { Message } from '../broadcasting/message';
import { CloseCode } from '../sockets/close-codes';
import { tooManySubscriptions } from '../sockets/followed-streams';
import type { CompiledHandler } from '../sockets/handler-compiler';
import type { Hub } from '../sockets/hub';
import { MessageBody } from '../sockets/message-body';
import { Peer } from '../sockets/peer';
import { errorMessage } from '../sockets/turn';
import type { BaseConnection } from './base-connection';
import { cableFrame, readCommand, readIdentifier, type Command } from './cable-frames';
import type { ChannelCatalog } from './channel-catalog';
import { ConnectionPeer } from './connection-peer';

const WELCOME = cableFrame({ type: 'welcome' });

const disconnection = (reason: string, reconnect: boolean): Buffer =>
  cableFrame({ type: 'disconnect', reason, reconnect });

/** A client that speaks actioncable-v1-json, with any number of subscriptions. */
export class CablePeer extends ConnectionPeer {
  constructor(
    hub: Hub,
    handshake: Response,
    instance: BaseConnection,
    farewell: CompiledHandler,
    private readonly catalog: ChannelCatalog,
  ) {
    super(hub, handshake, instance, farewell);
  }

  static ping(peers: Iterable<Peer>): void {
    const frame = cableFrame({ type: 'ping', message: Math.floor(clock.now() / 1000) });
    for (const peer of peers) if (peer instanceof CablePeer) peer.write(frame);
  }

  transmit(identifier: string, message: Message): void {
    this.write(message.cableFrame(identifier));
  }

  confirm(identifier: string): void {
    this.write(cableFrame({ identifier, type: 'confirm_subscription' }));
  }

  refuse(identifier: string, error: Problem | undefined): void {
    this.write(cableFrame({ identifier, type: 'reject_subscription', error }));
  }

  override reject(status: number): void {
    if (this.hasOpened) this.disconnect('unauthorized', false);
    else super.reject(status);
  }

  override disconnect(reason: string, reconnect: boolean): void {
    if (!this.hasOpened) return super.reject(reconnect ? 503 : 401, reason);
    this.write(disconnection(reason, reconnect));
    super.disconnect(reason, reconnect);
  }

  override goAway(): void {
    this.write(disconnection('server_restart', true));
    super.goAway();
  }

  protected opened(): void {
    this.identify();
    this.write(WELCOME);
  }

  protected received(message: MessageBody, serial: number): Awaitable<void> {
    let order: Command;
    try {
      order = readCommand(message);
    } catch (error) {
      // The protocol has no other way to say so: Rails's client throws on an answer without an identifier.
      this.write(disconnection('invalid_request', false));
      return this.close(CloseCode.refused, messageOf(error));
    }
    const { identifier } = order;
    if (order.command === 'subscribe') return this.join(identifier, serial);
    const subscription = this.subscriptions.get(identifier);
    if (order.command !== 'message') return subscription && this.retire(subscription);
    if (subscription?.ended === false)
      return subscription.perform(new MessageBody(this.request, Buffer.from(order.data), false));
    const error = new NotFound('There is no subscription with this identifier.', {
      code: 'E_NOT_SUBSCRIBED',
    });
    this.transmit(identifier, errorMessage(this.problemFor(error)));
  }

  private async join(identifier: string, serial: number): Promise<void> {
    const existing = this.subscriptions.get(identifier);
    if (existing?.ended) await this.retire(existing);
    // The client repeats the command until it is confirmed, so one that crossed the confirmation needs no other.
    else if (existing) return serial > existing.confirmedAt! ? this.confirm(identifier) : undefined;
    try {
      if (this.subscriptions.size >= this.hub.limits.subscriptions) throw tooManySubscriptions(this.hub);
      const { name, params } = readIdentifier(identifier, this.hub.limits);
      await this.subscribe(this.catalog.find(name), identifier, params);
    } catch (error) {
      const problem = this.problemFor(error);
      this.hub.app.logger.info('Subscription rejected', { code: problem.code, detail: problem.detail });
      this.refuse(identifier, problem);
    }
  }
}

/** A refused client is let in to be told so, since it cannot see a status and would try again for ever. */
export class RefusedCablePeer extends Peer {
  protected opened(): void {
    this.write(disconnection('unauthorized', false));
    this.close(CloseCode.refused, 'unauthorized');
  }

  protected received(): void {}

  protected closed(): void {}
}
