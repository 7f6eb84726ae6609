routes:
  home:
    route: /
    controller: HomeController@index
  about:
    route: /about
    controller: HomeController@about
