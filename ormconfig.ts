import { AppModule } from './src/app.module.js';
import { featuresOf } from './src/persistence/persistence.module.js';
import { createDataSource } from './src/persistence/typeorm/data-source.js';
import { readStorage } from './src/shared/config/settings.js';

const migrations = featuresOf(AppModule).flatMap((feature) => feature.migrations);

/** For the TypeORM CLI, on the store that `STORAGE` names: see the `migration:` scripts. */
export default createDataSource(readStorage(), migrations).setOptions({ logger: 'simple-console' });
