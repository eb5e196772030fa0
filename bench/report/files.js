import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { RESULTS_DIR } from '../lib/paths.js';
import { toChart } from './chart.js';
import { toMarkdown } from './markdown.js';

/** Keeps a dated copy as well, so that a quick trial does not replace a full run. */
export async function saveResults(results) {
  await mkdir(RESULTS_DIR, { recursive: true });
  const dated = join(RESULTS_DIR, results.date.slice(0, 19).replaceAll(':', '-'));
  for (const base of [dated, join(RESULTS_DIR, 'latest')]) {
    await writeFile(`${base}.json`, `${JSON.stringify(results, null, 2)}\n`);
    await writeFile(`${base}.md`, `${toMarkdown(results)}\n`);
  }
  return `${dated}.json`;
}

export async function loadResults(file) {
  return JSON.parse(await readFile(file, 'utf8'));
}

export async function saveChart(results, file) {
  const chart = toChart(results);
  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, chart);
}
