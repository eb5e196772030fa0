import type { Field, FieldType } from '../../shared/domain/field.js';
import { pascalCase } from '../../shared/http/openapi/json-schema.js';
import type { Blueprint } from './blueprint.js';

const TS_TYPES: Partial<Record<FieldType, string>> = {
  integer: 'number',
  decimal: 'number',
  boolean: 'boolean',
};

/** What the files import or use from the language, and so cannot also declare. */
const TAKEN =
  /^(Base|Controller|Entity|Inject|Injectable|Module|Object|Promise|Reflect|Repository|Resource|Symbol|(Text|Email|Website|Integer|Decimal|Boolean|Date)Field|(InMemory|Resource)(Repository|Controller)|InvalidError|Persistence)$/;

/** The files of a feature folder, by name. `library` is what they import anystore from. */
export function featureFiles(blueprint: Blueprint, library: string): Record<string, string> {
  const { name, singular, fields, id } = blueprint.schema;
  const [One, Many] = [pascalCase(singular), pascalCase(name)];
  if (TAKEN.test(One))
    throw new Error(`The class name ${One} is taken: choose another name for ${name}`);
  const token = `${singular.replaceAll('-', '_').toUpperCase()}_REPOSITORY`;
  const imported = [...new Set(['Entity', 'Resource', ...blueprint.decorators.values()])].sort();
  const property = ({ name: field, type, optional }: Field): string =>
    `  @${blueprint.decorators.get(field)}(${optional ? '{ optional: true }' : ''})
  ${field}!: ${TS_TYPES[type] ?? 'string'}${optional ? ' | null' : ''};`;
  const example = ({ example: value }: Field): string =>
    typeof value === 'string' ? `'${value}'` : `${value}`;

  return {
    [`${singular}.entity.ts`]: `import { ${imported.join(', ')} } from '${library}';

@Resource('${name}', { id: '${id.type}' })
export class ${One} extends Entity<${TS_TYPES[id.type] ?? 'string'}> {
${fields.map(property).join('\n\n')}
}
`,

    [`${singular}.migrations.ts`]: `import { createTable, migration } from '${library}';

export const migrations = [
  migration(
    'Create${Many}${Date.now()}',
    createTable('${name}', '${id.type}', {
${fields.map((field) => `      ${field.name}: { type: '${field.type}' },`).join('\n')}
    }),
  ),
];
`,

    [`${singular}.service.ts`]: `import { Inject, Injectable } from '@nestjs/common';
import { BaseService, type Repository } from '${library}';
import type { ${One} } from './${singular}.entity.js';

export const ${token} = Symbol('${token}');

@Injectable()
export class ${One}Service extends BaseService<${One}> {
  constructor(@Inject(${token}) repository: Repository<${One}>) {
    super(repository);
  }
}
`,

    [`${singular}.service.spec.ts`]: `import { InMemoryRepository } from '${library}';
import { ${One} } from './${singular}.entity.js';
import { ${One}Service } from './${singular}.service.js';

describe('${One}Service', () => {
  it('keeps what is added', async () => {
    const service = new ${One}Service(new InMemoryRepository(${One}));
    const values = {
${fields.map((field) => `      ${field.name}: ${example(field)},`).join('\n')}
    };

    const { id } = await service.add(values);

    expect(await service.get(id)).toMatchObject(values);
  });
});
`,

    [`${name}.controller.ts`]: `import { Controller } from '@nestjs/common';
import { ResourceController } from '${library}';
import { ${One} } from './${singular}.entity.js';
import { ${One}Service } from './${singular}.service.js';

@Controller('api/${name}')
export class ${Many}Controller extends ResourceController(${One}) {
  constructor(service: ${One}Service) {
    super(service);
  }
}
`,

    [`${name}.module.ts`]: `import { Module } from '@nestjs/common';
import { PersistenceModule } from '${library}';
import { ${One} } from './${singular}.entity.js';
import { migrations } from './${singular}.migrations.js';
import { ${token}, ${One}Service } from './${singular}.service.js';
import { ${Many}Controller } from './${name}.controller.js';

@Module({
  imports: [PersistenceModule.forFeature({ entity: ${One}, token: ${token}, migrations })],
  controllers: [${Many}Controller],
  providers: [${One}Service],
  exports: [${One}Service],
})
export class ${Many}Module {}
`,
  };
}
