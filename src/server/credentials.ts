import { hash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { JwtSettings, Settings } from '../shared/config/settings.js';
import { codeOf, UnavailableError } from '../shared/domain/errors.js';

export interface Caller {
  /** What the rate limit counts by, in place of the address. */
  readonly id?: string;
  readonly scopes: readonly string[];
}

/** Gives undefined for credentials that are missing or wrong. */
export type Identify = (headers: IncomingHttpHeaders) => Promise<Caller | undefined>;

/** jose's errors for a key set that could not be fetched or read, which is no fault of the token. */
const KEY_SET_FAILURES = ['ERR_JWKS_TIMEOUT', 'ERR_JWKS_INVALID', 'ERR_JOSE_GENERIC'];

export async function createIdentify({ apiKeys, jwt }: Settings): Promise<Identify> {
  const keys = apiKeys.map(({ key, scopes }, index) => ({
    id: `key ${index}`,
    scopes,
    digest: digestOf(key),
  }));
  const verify = jwt && (await createVerify(jwt));

  return async (headers) => {
    const bearer = /^bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
    const secret = headers['x-api-key'] ?? bearer;
    if (typeof secret !== 'string') return undefined;
    // Digests have one length, and every key is compared, so the time taken tells nothing.
    const digest = digestOf(secret);
    const [key] = keys.filter((candidate) => timingSafeEqual(candidate.digest, digest));
    return key ?? (secret === bearer ? verify?.(secret) : undefined);
  };
}

async function createVerify({
  jwksUrl,
  issuer,
  audience,
}: JwtSettings): Promise<(token: string) => Promise<Caller | undefined>> {
  const { createRemoteJWKSet, jwtVerify } = await import('jose');
  const keySet = createRemoteJWKSet(jwksUrl);
  const findKey: Parameters<typeof jwtVerify>[1] = (header, token) =>
    keySet(header, token).catch((error: unknown) => {
      const isTokenFault =
        /^ERR_J/.test(codeOf(error)) && !KEY_SET_FAILURES.includes(codeOf(error));
      throw isTokenFault
        ? error
        : new UnavailableError("The identity provider's keys cannot be fetched", error);
    });

  return async (token) => {
    try {
      const { payload } = await jwtVerify(token, findKey, {
        issuer,
        audience,
        requiredClaims: ['exp'],
        clockTolerance: 5,
      });
      const scopes = [payload.scope]
        .flat()
        .flatMap((item) => (typeof item === 'string' ? item.split(' ') : []));
      return { id: payload.sub ? `subject ${payload.sub}` : undefined, scopes };
    } catch (error) {
      if (error instanceof UnavailableError) throw error;
      return undefined;
    }
  };
}

function digestOf(secret: string): Buffer {
  return hash('sha256', secret, 'buffer');
}
