import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';
import { schemaOf } from '../shared/domain/schema.js';
import { BATCH_PATH, BatchController } from '../shared/http/batch/batch.controller.js';
import { batchContent } from '../shared/http/openapi/batch.js';
import type { ParameterObject } from '../shared/http/openapi/json-schema.js';
import { FILTER_MARK } from '../shared/http/openapi/parameters.js';
import { VERSION } from '../version.js';
import { PUBLIC_MARK } from './public.decorator.js';

type Operation = NonNullable<OpenAPIObject['paths'][string]['get']>;

const FILTERS_HELP =
  'As in `{"price.lt": 10, "name.contains": "coke"}`. Operators: eq, ne, in, lt, lte, gt, gte, null, contains, startsWith';

/** Leaves the list form short enough for one screen. */
const CSS = `
  .swagger-ui .topbar, .swagger-ui .servers-title, .swagger-ui .servers { display: none }
  .swagger-ui .info { margin: 24px 0 0 }
  .swagger-ui .scheme-container { padding: 0 0 12px; box-shadow: none; background: none }
  .swagger-ui table.parameters tbody tr td { padding: 3px 0 }
  .swagger-ui .parameters-col_description p { margin: 0 0 2px }
  .swagger-ui .parameters .parameter__in { display: none }
  .swagger-ui .parameters textarea { min-height: 56px; height: 56px }`;

export function isDocsRoute(route: string | undefined): boolean {
  return route === '/docs' || route === '/openapi.json' || !!route?.startsWith('/docs/');
}

/** Serves Swagger UI and the document, which is built when first asked for, to keep the start fast. */
export function serveDocs(app: INestApplication, open: boolean): void {
  SwaggerModule.setup('docs', app, () => createDocument(app, open), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'anystore',
    customCss: CSS,
    swaggerOptions: { tryItOutEnabled: true, validatorUrl: null, defaultModelsExpandDepth: 0 },
    patchDocumentOnRequest: (request, _response, document) =>
      (request as { url: string }).url.toLowerCase().startsWith('/docs')
        ? withFoldedFilters(document)
        : document,
  });
}

function createDocument(app: INestApplication, open: boolean): OpenAPIObject {
  const base = new DocumentBuilder()
    .setTitle('anystore')
    .setDescription(
      'The same answers on any store. Each example works as it is, taken from the top down.',
    )
    .setVersion(VERSION)
    .addServer('/')
    .addBearerAuth({ type: 'http', bearerFormat: 'API key or JWT' }, 'bearer')
    .addApiKey({ type: 'apiKey', in: 'header', name: 'X-API-Key' }, 'apiKey')
    .build();
  const document = SwaggerModule.createDocument(app, base);
  document.security = [{ bearer: [] }, { apiKey: [] }, ...(open ? [{}] : [])];
  for (const operation of operationsOf(document))
    if (PUBLIC_MARK in operation) operation.security = [];

  const batch = document.paths[`/${BATCH_PATH}`]?.post;
  if (batch) {
    const schemas = [...app.get(BatchController).services.values()].map(({ entity }) =>
      schemaOf(entity),
    );
    batch.requestBody = { required: true, content: batchContent(schemas) };
  }
  document.paths = inReadingOrder(document.paths);
  return document;
}

/** From the top down, the examples create a record, then use it, then delete it. */
function inReadingOrder(paths: OpenAPIObject['paths']): OpenAPIObject['paths'] {
  const sorted = <T extends object>(object: T, rank: (key: string) => number): T =>
    Object.fromEntries(Object.entries(object).sort(([a], [b]) => rank(a) - rank(b))) as T;
  const methods = ['get', 'post', 'put', 'patch', 'delete'];
  const entries = Object.entries(paths).map(
    ([path, item]) => [path, sorted(item, (method) => methods.indexOf(method))] as const,
  );
  return sorted(Object.fromEntries(entries), (path) => (path.startsWith('/api/') ? 0 : 1));
}

/** Generated clients want a parameter for each filter. A person wants one box, not sixty. */
function withFoldedFilters(original: OpenAPIObject): OpenAPIObject {
  const document = structuredClone(original);
  for (const operation of operationsOf(document)) {
    const others = operation.parameters?.filter((parameter) => !(FILTER_MARK in parameter)) ?? [];
    if (others.length === (operation.parameters?.length ?? 0)) continue;
    const filters: ParameterObject = {
      name: 'filters',
      in: 'query',
      description: FILTERS_HELP,
      style: 'form',
      explode: true,
      schema: { type: 'object', example: {} },
    };
    operation.parameters = [filters, ...others];
  }
  return document;
}

function operationsOf({ paths }: OpenAPIObject): Operation[] {
  return Object.values(paths).flatMap((path) => Object.values(path) as Operation[]);
}
