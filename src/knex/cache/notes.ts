/** Names a note, and says what type it has. */
export class NoteKey<Note> {
  declare private readonly note: Note;
}

/** What has been found out about a query, some of it by asking the database. It is forgotten when a query fails. */
export class Notes {
  private readonly notes = new Map<object, unknown>();

  get<Note>(key: NoteKey<Note>): Note | undefined {
    return this.notes.get(key) as Note | undefined;
  }

  set<Note>(key: NoteKey<Note>, note: Note): Note {
    this.notes.set(key, note);
    return note;
  }

  clear(): void {
    this.notes.clear();
  }
}
