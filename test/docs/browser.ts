import { chromium } from 'playwright-core';
import { findBrowser } from '../support/browser.cjs';
import { defer } from '../support/stores.js';

/** Without these, Chromium calls home at every start. */
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export async function openBrowser() {
  const browser = await chromium.launch({ executablePath: findBrowser(), args: FLAGS });
  defer(() => browser.close());
  return browser;
}
