import pluralize from 'pluralize';
import type { Draft, Entity, EntityClass, Id } from './entity.js';
import { InvalidError, NotFoundError } from './errors.js';
import { check, normalize } from './field-rules.js';
import { declaredFields } from './field.decorators.js';
import type { Field } from './field.js';
import { assertFieldName, assertResourceName } from './naming.js';
import { looseName } from './text.js';

export type IdType = 'uuid' | 'integer';

export interface ResourceOptions<T extends Entity> {
  readonly id: T['id'] extends string ? 'uuid' : 'integer';
  /** What `serve --sample-data` loads. */
  readonly samples?: readonly Draft<T>[];
}

const COUNT = { type: 'integer', min: 1, max: Number.MAX_SAFE_INTEGER } as const;

const IDS: Record<IdType, Field> = {
  uuid: { name: 'id', type: 'uuid', example: '01900000-0000-7000-8000-000000000001' },
  integer: { name: 'id', ...COUNT, example: 100 },
};

export const VERSION: Field = { name: 'version', ...COUNT, example: 1 };

export const TIMESTAMPS: readonly Field[] = [
  { name: 'createdAt', type: 'timestamp', example: '2030-01-31T12:00:00.000Z' },
  { name: 'updatedAt', type: 'timestamp', example: '2030-01-31T12:00:00.000Z' },
];

/** Everything that generic code knows about a resource. */
export class Schema {
  readonly singular: string;
  readonly id: Field;
  /** The fields that the entity declares. */
  readonly fields: readonly Field[];
  /** Every field of a record, in its order. */
  readonly all: readonly Field[];
  private readonly byName = new Map<string, Field>();
  private readonly byLooseName = new Map<string, Field>();

  constructor(
    readonly entity: EntityClass,
    readonly name: string,
    idType: IdType,
    readonly samples: readonly object[],
  ) {
    assertResourceName(name);
    this.singular = pluralize.singular(name);
    this.id = IDS[idType];
    this.fields = declaredFields(entity.prototype as object);
    this.all = [this.id, ...this.fields, VERSION, ...TIMESTAMPS];
    for (const field of this.all) this.admit(field);
  }

  field(name: string): Field | undefined {
    return this.byName.get(name);
  }

  /** Finds a field by a name from outside: an alias, or another case or spelling. */
  match(name: string): Field | undefined {
    return this.byName.get(name) ?? this.byLooseName.get(looseName(name));
  }

  checkedId(id: unknown): Id {
    const normalized = normalize(this.id, id);
    const fault = check(this.id, normalized);
    if (fault) throw InvalidError.of([fault]);
    return normalized as Id;
  }

  notFound(id: Id): NotFoundError {
    return new NotFoundError(`No ${this.singular} has the id ${id}`);
  }

  private admit(field: Field): void {
    assertFieldName(field.name);
    this.byName.set(field.name, field);
    for (const name of [field.name, ...(field.aliases ?? [])].map(looseName)) {
      const rival = this.byLooseName.get(name) ?? field;
      if (rival !== field) {
        throw new TypeError(`In ${this.name}, ${field.name} and ${rival.name} share a name`);
      }
      this.byLooseName.set(name, field);
    }
    const fault = field.default === undefined ? undefined : check(field, field.default);
    if (fault) throw new TypeError(`In ${this.name}, the default of ${fault.message}`);
  }
}

const schemas = new WeakMap<EntityClass, Schema>();

/** Makes an entity a resource. `name` is its table, its file and its name in batches and scopes. */
export function Resource<T extends Entity>(
  name: string,
  { id, samples = [] }: ResourceOptions<T>,
): (entity: EntityClass<T>) => void {
  return (entity) => void schemas.set(entity, new Schema(entity, name, id, samples));
}

export function schemaOf(entity: EntityClass): Schema {
  const schema = schemas.get(entity);
  if (!schema) throw new TypeError(`${entity.name} needs the @Resource() decorator`);
  return schema;
}
