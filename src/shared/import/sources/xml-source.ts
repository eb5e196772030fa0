import { XmlReader, type Selector } from '../../formats/xml.js';
import type { OnProgress, TextFile } from '../text-file.js';
import { RecordLimit } from './record-limit.js';
import { objectRow, type Source, type Wanted } from './source.js';
import { XmlOutline } from './xml-outline.js';

export async function xmlSource(file: TextFile, wanted: Wanted): Promise<Source> {
  const outline = new XmlOutline();
  const note: Selector = (path) => (outline.add(path), false);
  for await (const none of elementsOf(file, note)) void none;
  const isRecord = outline.selectRecords(wanted);
  return {
    async *batches(onProgress) {
      let position = 0;
      for await (const elements of elementsOf(file, isRecord, onProgress)) {
        yield elements.map((value) => objectRow(++position, value));
      }
    },
  };
}

async function* elementsOf(
  file: TextFile,
  selector: Selector,
  onProgress?: OnProgress,
): AsyncGenerator<unknown[]> {
  const limit = new RecordLimit();
  let begun = 0;
  const reader = new XmlReader((path) => (begun++, selector(path)));
  for await (const chunk of file.chunks(onProgress)) {
    begun = 0;
    yield reader.write(chunk);
    limit.check(chunk, begun);
  }
  reader.end();
}
