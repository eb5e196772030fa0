import { Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { BatchController } from './batch.controller.js';

/** Adds `POST /api/batch`, for every resource that has a `ResourceController`. */
@Module({ imports: [DiscoveryModule], controllers: [BatchController] })
export class BatchModule {}
