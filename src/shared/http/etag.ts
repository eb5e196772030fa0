import { hash } from 'node:crypto';
import type { Precondition } from '../domain/base.service.js';
import type { Format } from '../formats/media-types.js';

/** A hash of the whole record, so that an edit of a JSON file changes it too. */
export function etagOf(json: string, format: Format): string {
  return `"${hash('sha256', json, 'base64url').slice(0, 22)}.${format}"`;
}

/** If-None-Match compares weakly. */
export function isNoneMatchHit(header: string | undefined, etag: string): boolean {
  return (
    !!header && tagsOf(header).some((tag) => tag === '*' || tag === etag || tag === `W/${etag}`)
  );
}

/** If-Match compares strongly, and takes the tag of either format. */
export function preconditionOf(header: string | undefined): Precondition<object> | undefined {
  if (header === undefined) return undefined;
  const tags = tagsOf(header);
  return (record) => {
    const json = JSON.stringify(record);
    return ['*', etagOf(json, 'json'), etagOf(json, 'xml')].some((tag) => tags.includes(tag));
  };
}

function tagsOf(header: string): string[] {
  return header.split(',').map((tag) => tag.trim());
}
