"""What languages call a redirect, for exports that do not mark their redirects.

No dump lists the words of its wiki, so these are MediaWiki's for the larger languages.
"""

_WORDS = """
redirect aanstuur alih adkas ailgyfeirio athsheoladh átirányítás birzuzendu doorverwijzing đổi
istiqamətləndirmə ohjaus omdiriger omdirigering patrz pāradresācija peradresavimas presmeruj
preusmeri preusmeritev preusmjeri przekieruj přesměruj redirección redireccion redirecionamento
redirecteaza redirection redirecciona ridrejto rinvia rinvio rimando suuna tilvísun uudelleenohjaus
weiterleitung yönlendir yönlendirme alidirekti ανακατευθυνση ανακατεύθυνση айдау виж перенапр
перенаправление перенаправлення перанакіраваньне пренасочване пренасочување преусмери
վերահղում הפניה تحويل تغییرمسیر تغییر_مسیر अनुप्रेषित पुनर्प्रेषित পুনর্নির্দেশ เปลี่ยนทาง 넘겨주기
გადამისამართება 転送 リダイレクト 重定向 重新導向
"""

# By way of capitals, which brings Turkish and Greek spellings together.
_KNOWN = frozenset(word.replace("İ", "I") for word in _WORDS.upper().split())


def is_redirect_word(word: str) -> bool:
    return word.upper().replace("İ", "I") in _KNOWN
