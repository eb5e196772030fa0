import { ForbiddenException } from '@nestjs/common';

export type Access = 'read' | 'write';

/** With no `resource`, only a scope for all resources will do. Writing includes reading. */
export function assertScope(scopes: readonly string[], access: Access, resource?: string): void {
  const enough = access === 'read' ? ['read', 'write'] : ['write'];
  if (enough.some((scope) => scopes.includes(scope))) return;
  if (resource && enough.some((scope) => scopes.includes(`${resource}.${scope}`))) return;
  throw new ForbiddenException(
    `This needs the scope ${resource ? `${resource}.${access} or ` : ''}${access}`,
  );
}
