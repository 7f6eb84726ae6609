routes:
  - { route: /count, method: POST, controller: CountController@body }
  - { route: /validated, method: POST, controller: CountController@dto, request: rows }
  - { route: /files, method: POST, controller: CountController@files }
  - { route: /read, method: POST, controller: CountController@read }
  - { route: /read, method: GET, controller: CountController@read }
  - { route: /lists, method: POST, controller: CountController@read, request: lists }
