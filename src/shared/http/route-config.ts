import { SetMetadata } from '@nestjs/common';
import { FASTIFY_ROUTE_CONFIG_METADATA } from '@nestjs/platform-fastify/constants.js';

/** Nest's `RouteConfig`, but it adds to what is there, and does not load Fastify into an Express application. */
export function AddRouteConfig(config: object): MethodDecorator {
  return (target, key, descriptor) => {
    const present = Reflect.getMetadata(
      FASTIFY_ROUTE_CONFIG_METADATA,
      descriptor.value as object,
    ) as object | undefined;
    SetMetadata(FASTIFY_ROUTE_CONFIG_METADATA, { ...present, ...config })(target, key, descriptor);
  };
}
