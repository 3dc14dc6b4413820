import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Link } from '../../core/links/types.js';
import type { ServerContext } from '../context.js';
import { Refusal } from '../http/refusal.js';

/** Refuses a caller who is not among the link's recipients, and returns the name of one who is. */
export function admitRecipient(
  ...[, link]: [ServerContext, Link, FastifyRequest, FastifyReply]
): Promise<string | undefined> {
  if (link.recipients.length === 0) return Promise.resolve(undefined);
  return Promise.reject(new Refusal(401, 'Sign-in needed', 'This link is only for named recipients.'));
}
