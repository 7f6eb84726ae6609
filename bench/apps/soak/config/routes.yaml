routes:
  note: { route: /note, controller: NoteController@index }
