import {
  Body,
  Controller,
  Get,
  Module,
  NotFoundException,
  Post,
  ValidationPipe,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { BatchModule, PersistenceModule } from 'anystore';
import { OrdersModule } from './orders/orders.module.js';

@Controller('own')
class OwnController {
  @Post()
  echo(@Body() body: unknown): object {
    return { body };
  }

  @Get()
  fail(): never {
    throw new NotFoundException('Mine');
  }
}

@Module({ providers: [{ provide: 'URL', useValue: process.env.DATABASE }], exports: ['URL'] })
class ConfigModule {}

const anystore = [
  PersistenceModule.forRootAsync({
    imports: [ConfigModule],
    inject: ['URL'],
    useFactory: (storage: string) => Promise.resolve({ storage }),
  }),
  OrdersModule,
  BatchModule,
];

@Module({ imports: process.env.DATABASE ? anystore : [], controllers: [OwnController] })
class HostModule {}

const app =
  process.env.PLATFORM === 'fastify'
    ? await NestFactory.create(HostModule, new FastifyAdapter())
    : await NestFactory.create(HostModule);
app.setGlobalPrefix('v1');
app.useGlobalPipes(new ValidationPipe({ whitelist: true, transform: true }));
app.enableShutdownHooks();
await app.listen(process.env.PORT ?? 0, '127.0.0.1');
