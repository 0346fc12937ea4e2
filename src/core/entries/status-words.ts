/* What decision records call their statuses, in the languages that the common templates come in. */

/** Lower-cases text and removes its accents, to match how the words below are written. */
export const foldWords = (text: string): string =>
  text
    .toLowerCase()
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .normalize('NFC');

/** The statuses are in the order in which a record passes through them. */
const WORDS = {
  draft: [
    'draft|wip|work in progress|entwurf|brouillon|borrador|rascunho|bozza|concept|utkast|szkic|черновик|taslak',
    '下書き|ドラフト|草案|草稿|초안',
  ],
  proposed: [
    'proposed|proposal|pending|open|rfc|tbd|undecided|on hold|deferred|postponed|in progress|awaiting',
    '(?:(?:in|under) )?(?:review|discussion|consideration)|vorgeschlagen|vorschlag|offen|ausstehend',
    'proposee?|en attente|propuest[oa]|pendiente|propost[oa]|pendente|voorgesteld|foreslagen',
    '(?:za)?proponowan[yae]|предложен[оа]?|на рассмотрении|onerildi',
    '提案|検討中|保留|未承認|承認待ち|提议|提議|待定|待批准|제안|검토 ?중|보류',
  ],
  active: [
    'active|accepted|approved|adopted|agreed|decided|implemented|ratified|amended|confirmed|final(?:i[sz]ed)?',
    'done|completed?|shipped|current|effective|in (?:force|effect|use)',
    'akzeptiert|angenommen|beschlossen|entschieden|genehmigt|umgesetzt|implementiert|aktiv|gultig',
    'acceptee?|approuvee?|adoptee?|validee?|implementee?|en vigueur',
    '(?:aceptad|aprobad|adoptad|aceit|aprovad|adotad|implementad|decidid|activ|ativ)[oa]|aceite|vigente',
    '(?:accettat|approvat|adottat|implementat)[oa]|geaccepteerd|aanvaard|goedgekeurd|accepterad|godkand',
    '(?:zaakceptowan|przyjet|zatwierdzon)[yae]|(?:принят|утвержден|одобрен|реализован)[оа]?|kabul edildi',
    '承認|採用|採択|受理|[決决]定|実装済|接受|采纳|採納|批准|通过|实施|승인|채택|수락',
  ],
  rejected: [
    'rejected|declined|withdrawn|abandoned|cancell?ed|not (?:accepted|approved|adopted)|abgelehnt|verworfen',
    'rejetee?|refusee?|(?:rechazad|rejeitad|rifiutat|respint)[oa]|afgewezen|avvisad|odrzucon[yae]|отклонен[оа]?|reddedildi',
    '却下|否決|不採用|拒[绝絕]|거부|기각|반려',
  ],
  deprecated: [
    'deprecated|obsoleted?|outdated|retired|revoked|reverted|archived|veraltet|depreciee?',
    '(?:obsolet|deprecad|depreciad|descontinuad|revogad|deprecat)[oa]|verouderd|przestarzał[yae]|устарел[оа]?',
    '非推奨|廃止|[弃棄]用|[废廢][弃棄]|폐기',
  ],
  superseded: [
    'super[sc]e+ded|replaced|ersetzt|abgelost|uberholt|remplacee?',
    '(?:reemplazad|sustituid|substituid|supersedid|superad|sostituit|superat)[oa]|vervangen|ersatt|zastapion[yae]|заменен[оа]?',
    '置き?換|取代|替代|대체',
  ],
};

const isUnspaced = (words: string): boolean => words.charCodeAt(0) >= 0x3000;

/** Each matches the start of a folded clause. Chinese, Japanese and Korean name the successor first. */
export const STATUS_WORDS = Object.entries(WORDS).map(([status, lines]) => {
  const spaced = lines.filter((line) => !isUnspaced(line)).join('|');
  const before = status === 'superseded' ? '(?:.{0,60}(?:被|由|によ|に|로).{0,30}?)?' : '';
  const unspaced = `${before}已?被?(?:${lines.filter(isUnspaced).join('|')})(?:済み?|中|えられた|え済み|え|됨|된)?`;
  return {
    status,
    pattern: new RegExp(
      `^(?:(?:${spaced})(?![\\p{L}\\d_])|${unspaced}(?!待|前|予定|さ?れ?て?い?な|しな| ?안| ?대기))`,
      'u',
    ),
  };
});

export const STATUS_LABEL =
  /^(?:(?:current|decision|adr) )?(?:status|statut|etat|estado|estatus|situacao|stato|stan|durum|статус|состояние|ステータス|状態|状态|狀態|상태)$/;

/** The label of a field that names a record's successor, and of one that names what it replaces. */
export const SUCCESSOR_LABEL = /^(?:super[sc]eded|replaced|obsoleted)[ _-]?by$/;
export const REPLACES =
  'super[sc]edes|replaces|obsoletes|ersetzt|remplace|reemplaza(?: al?)?|sustituye(?: al?)?|substitui|sostituisce|vervangt|заменяет|取代|替代';

/** What may follow a status that a later clause gives to the record itself: by whom, or when. */
export const BY_OR_WHEN =
  /^\W*(?:by|with|on|in|as of|since|see|durch|von|am|par|le|por|pel[oa]|em|el|dal?|door|av|przez)(?![\p{L}])/u;

export const PARTLY =
  /\b(?:part(?:s|ly|ial|ially)?|portions?|only|except|sections?|(?:rule|point|item|clause)s? \d|teilweise|partiellement|parcial(?:mente)?|parzialmente)\b|§|частично|部分|一部/;
