// What a spreadsheet shows, and saves, in a cell whose formula failed. The readers of text take these for missing values.

const TEXTS = [
  // Excel, and Google Sheets' #ERROR!.
  '#DIV/0! #N/A #NAME? #NULL! #NUM! #REF! #VALUE! #SPILL! #CALC! #FIELD! #BLOCKED! #CONNECT! #BUSY! #UNKNOWN!',
  '#EXTERNAL! #PYTHON! #TIMEOUT! #GETTING_DATA #ERROR!',
  // Excel in German, French, Spanish, Portuguese, Italian, Dutch and Russian.
  '#NV #ZAHL! #BEZUG! #WERT! #ÜBERLAUF! #KALK! #NOM? #NUL! #NOMBRE! #VALEUR!',
  '#¡DIV/0! #N/D #¿NOMBRE? #¡NULO! #¡NUM! #¡REF! #¡VALOR! #NOME? #NULO! #NÚM! #VALOR! #RIF! #VALORE!',
  '#DEEL/0! #N/B #NAAM? #LEEG! #GETAL! #VERW! #WAARDE! #ДЕЛ/0! #Н/Д #ИМЯ? #ПУСТО! #ЧИСЛО! #ССЫЛКА! #ЗНАЧ!',
];

let texts: ReadonlySet<string> | undefined;
let packed: Uint8Array | undefined;

function errorTexts(): ReadonlySet<string> {
  texts ??= new Set(TEXTS.join(' ').split(' '));
  return texts;
}

/** Whether a cell holds a spreadsheet's error, such as #DIV/0!. */
export function isErrorCell(text: string): boolean {
  return text.startsWith('#') && errorTexts().has(text);
}

/** The texts in the form that the kernel's `setErrorTexts` takes. */
export function packedErrorTexts(): Uint8Array {
  const encoder = new TextEncoder();
  const withLength = (text: string): string => String.fromCharCode(encoder.encode(text).length) + text;
  packed ??= encoder.encode(`${[...errorTexts()].map(withLength).join('')}\0`);
  return packed;
}
