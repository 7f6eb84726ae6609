routes:
  guide: { route: /guide, controller: PageController@guide }
  page: { route: /page, controller: PageController@index }
  status: { route: /status, controller: PageController@status }
