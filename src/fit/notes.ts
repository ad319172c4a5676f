// What a fit notices: things that are legal, but almost surely mistakes.

/** Gives the notes of a fit. They are worked out only if someone asks for them, so that they cost the fit nothing. */
export type FindNotes = () => readonly string[];
