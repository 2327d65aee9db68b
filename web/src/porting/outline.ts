import type { Board } from "../api/types";

const outlineName = "org.json";
// The sizes of ZIP's fixed records.
const endRecord = 22;
const directoryRecord = 46;
const localRecord = 30;

/** The boards in an archive of a whole org, or none if the file is anything else. Only their list is unpacked. */
export async function boardsIn(file: Blob): Promise<Board[]> {
  const view = async (from: number, to?: number): Promise<DataView> =>
    new DataView(await file.slice(from, to).arrayBuffer());
  try {
    const directory = await view((await view(-endRecord)).getUint32(16, true));
    const short = (at: number): number => directory.getUint16(at, true);
    for (let at = 0; ; at += directoryRecord + short(at + 28) + short(at + 30) + short(at + 32)) {
      const name = new Uint8Array(directory.buffer, at + directoryRecord, short(at + 28));
      if (new TextDecoder().decode(name) !== outlineName) continue;
      const offset = directory.getUint32(at + 42, true);
      const local = await view(offset, offset + localRecord);
      const start = offset + localRecord + local.getUint16(26, true) + local.getUint16(28, true);
      const packed = file.slice(start, start + directory.getUint32(at + 20, true)).stream();
      const outline = new Response(packed.pipeThrough(new DecompressionStream("deflate-raw")));
      return ((await outline.json()) as { boards: Board[] }).boards.filter(({ id, title }) => id && title);
    }
  } catch {
    // Reading past the directory's end also leads here.
    return [];
  }
}
